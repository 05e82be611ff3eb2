"""Laws of the friction brake and the wheel. `sizing` works out stops, temperatures and wheels from them."""

from railtraction.braking._contact import HertzContact
from railtraction.braking._shoes import ConstantFriction, Karwatzki, Shoes

__all__ = ["ConstantFriction", "HertzContact", "Karwatzki", "Shoes"]
