format: railtraction
version: 1
type: supply.Network
name: Coast
nominal_voltage: 3000 V
length: 32 km
substations:
  - {name: Norte, position: 4 km, no_load_voltage: 3300 V, resistance: 0.05 ohm, reversible: false, rating: 6000 kW, duty_class: VI, in_service: true}
  - {position: 28 km, no_load_voltage: 3300 V, resistance: 0 ohm, reversible: true, rating: 2000 A, duty_class: VI, in_service: true}
contact_resistance:
  - [0 km, 0.05 ohm/km]
  - [16 km, 0.07 ohm/km]
rail_resistance: 0.015 ohm/km
tracks: 2
start: 0 km
feeders:
  - {resistance: 0.07 ohm/km, start: 4 km, end: 16 km, track: 0}
gaps:
  - {position: 16 km}
cross_bonds: [10000 m, 22000 m]
paralleling_posts: [16000 m]
leakage: 0.5 S/km
limits: {lowest: 2000 V, highest_permanent: 3600 V, highest: 3900 V, knee: 2700 V}
