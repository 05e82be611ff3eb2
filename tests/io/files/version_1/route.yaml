format: railtraction
version: 1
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
