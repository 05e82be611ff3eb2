%YAML 1.2
---
schema: https://railtoolkit.org/schema/running-path.json
schema_version: "2024.07"
paths:
  - id: down
    description: Bajada a León
    points_of_interest:
      - {position: 7000, label: 18:30, measure: front}
    characteristic_sections:
      - {position: 9000, speed: 60, resistance: -12.5}
      - {position: 7500, speed: 100}
      - {position: 4000, resistance: 3}
      - {position: 2000, speed: 100}
