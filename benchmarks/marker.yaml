# A long stay over the marker of a moving car, for timing the nodes.
format: 1
origin: {lat: 41.8500, lon: -87.6900}
routes:
  - {name: straight_on, points: [[-40, 10], [3000, 10]], speed_limit_mps: 6}
  - {name: left_turn, points: [[-40, 10], [1500, 10], [1500, 900]], speed_limit_mps: 6}
uas:
  start: [0, 0]
  max_speed_mps: 16
  max_accel_mps2: 3
  energy_j: 400000
  reserve_j: 10000
  power:
    loaded: {hover_w: 530, drag: 0.4}
    empty: {hover_w: 435, drag: 0.4}
sites:
  landing: [0, 0]
  abort: [[0, 0]]
handover: {sensor: marker, radius_m: 0.5, relative_speed_mps: 0.5, hold_s: 1, confirm_timeout_s: 120}
autopilot: {height_m: 8}
simulation: {light_spacing_m: 5000, camera_delay_s: 0, lost_frame_chance: 0, false_marker_chance: 0}
