# The storm's streets and drivers, with all that a real day adds. The mission states none of it.
format: 1
origin: {lat: 41.8500, lon: -87.6900}
routes:
  - {name: straight_on, points: [[-600, 300], [700, 300]]}
  - {name: away, points: [[-600, 300], [-100, 300], [-100, 900]]}
  - {name: past_the_depot, points: [[-600, 300], [250, 300], [250, -300]]}
fence: [[-700, -400], [800, -400], [800, 800], [-700, 800]]
uas:
  start: [0, 0]
  max_speed_mps: 16
  max_accel_mps2: 3
  energy_j: 72000
  reserve_j: 8000
  power:
    loaded: {hover_w: 530, drag: 0.4}
    empty: {hover_w: 435, drag: 0.4}
  takeoff: {duration_s: 5, energy_j: 3200}
  landing: {duration_s: 6, energy_j: 3000}
sites:
  landing: [0, 0]
  abort: [[0, 0], [450, 100]]
risk: {kappa_j: 20000}  # above any risk: only the safety rule stands between the aircraft and the ground
supervisor: {odometry_patience_s: 5}  # flies on after a gap of up to 7 s
simulation:
  erratic_chance: 0.5
  wrong_turn_chance: 0.2
  turn_round_chance: 0.1
  long_stop_chance: 0.1
  outage_chance: 0.7
  receiver: phone
  wind_error_mps: 8
  gust_mps: 1
  gauge_error: 0.05
  power_excess: 0.15
  jam_chance: 0.2
  odometry_gap_chance: 1
