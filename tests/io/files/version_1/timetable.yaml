format: railtraction
version: 1
type: Timetable
name: Weekday
services:
  - {type: Service, name: "101", train: express, route: coast, departure: "06:00:00", driving: fastest}
  - {type: Service, train: express, route: coast_reversed, departure: "24:10:30", driving: fastest, track: 1, origin: 25 km, destination: 12 km}
  - type: Service
    train: express
    route: coast
    departure: "07:00:00"
    driving: {type: driving.Stretched, margin: 7 %}
  - type: TableService
    sections:
      - {duration: 600 s, power: 870 kW, length: 8000 m, gradient: 0 permille}
    departure: "08:00:00"
    origin: 0 km
    reverse: false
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
  express:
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
  coast:
    type: Route
    name: Coast
    length: 30 km
    speed_limits:
      - [2 km, 80 km/h]
      - [4 km, 140 km/h]
    gradients:
      - [2 km, 0 permille]
      - [9 km, 1 in 67]
      - [15 km, -5 permille]
    curves:
      - [5 km, 0 m, -450 m]
      - [5.25 km, -450 m]
      - [6 km, 0 m]
    tunnels:
      - {type: Tunnel, name: No. 1, start: 18 km, end: 20 km, cross_section: 40 m^2}
    unpowered:
      - [7 km, 7.5 km]
    stops:
      - {name: Alto, position: 12 km, dwell: 45 s}
      - {position: 25 km, dwell: 0 s}
    start: 2 km
    gauge: 1.668 m
    curve_model: {type: resistance.Desdovits}
    altitude: 12 m
    termini: [Puerto, null]
    reverse: false
  fastest: {type: driving.Fastest}
  coast_reversed: {use: coast, reverse: true}
