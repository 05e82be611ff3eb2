%YAML 1.2
---
schema: https://railtoolkit.org/schema/rolling-stock.json
schema_version: "2022.05"
trains:
  - name: Tren de la Peña
    id: local
    formation: [engine, coach, coach]
vehicles:
  - name: Engine
    id: engine
    vehicle_type: traction unit
    power_type: electric
    length: 15
    mass: 60
    mass_traction: 40
    speed_limit: 110
    rotation_mass: 1.12
    base_resistance: 3
    rolling_resistance: 1.5
    air_resistance: 5
    tractive_effort:
      - [0, 1.2e5]
      - [40, 120000]
      - [110, 45000]
  - name: Coach
    id: coach
    vehicle_type: passenger
    length: 22.5
    mass: 30
    load_limit: 5
    rotation_mass: 1.04
    base_resistance: 2
    rolling_resistance: 0.5
    air_resistance: 3
