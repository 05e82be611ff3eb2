format: railtraction
version: 1
type: Train
name: Express
vehicles:
  - {use: locomotora_eléctrica}
  - repeat: 8
    mass: 45 t
    length: 26.4 m
    resistance: {type: resistance.Quadratic, a: 0.7 kN, b: 3 N/(km/h), c: 0.1 N/(km/h)^2}
    load: 5 t
    rotating_mass_factor: 1.0
  - {use: locomotora_eléctrica}
brake:
  deceleration:
    - [0 km/h, 0.8 m/s^2]
    - [72 km/h, 0.5 m/s^2]
  force: 600 kN
  adhesion: {type: adhesion.Constant, mu: 0.15}
max_acceleration: 1 m/s^2
tunnel_resistance:
  - [40 m^2, 8 N/(m/s)^2]
shared:
  locomotora_eléctrica:
    type: Vehicle
    name: Locomotora eléctrica
    mass: 84 t
    length: 19 m
    resistance: {type: resistance.Davis, stock: locomotive, axles: 4, frontal_area: 10 m^2}
    load: 0 t
    rotating_mass_factor: 1.09
    max_speed: 160 km/h
    drive:
      effort: {type: traction.Table, speeds: [0 km/h, 50 km/h, 160 km/h], forces: [275 kN, 250 kN, 94.5 kN]}
      adhesion: {type: adhesion.Nouvion, mu0: 0.33, coupled: false}
      adhesive_mass: 80 t
      electric_brake:
        type: traction.ConstantPower
        max_force: 150 kN
        max_power: 4200 kW
        weakening_speed: 140 km/h
      efficiency: 0.87
      regen_efficiency: 0.85
      auxiliary_power: 120 kW
      voltage_control:
        max_current: 2000 A
        cutoff: 2000 V
        knee: 2700 V
        regen_knee: 3600 V
        regen_cutoff: 3900 V
    starting_resistance: 30 N/t
