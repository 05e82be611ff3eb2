"""Laws of the friction brake. `sizing` works out stops, temperatures and wheels from them."""

from railtraction.braking._shoes import ConstantFriction, Karwatzki, Shoes

__all__ = ["ConstantFriction", "Karwatzki", "Shoes"]
