format: 1
origin: {lat: 47.3000, lon: 8.2000}  # points below are [east, north] metres from here
routes: routes.geojson
map: town.osm
wind_mps: [2, 0]  # where it blows to; leave it out if you do not know
uas:
  start: [0, 0]
  max_speed_mps: 12  # PX4 allows no more, by default
  max_accel_mps2: 3
  energy_j: 95000  # watt-hours times 3,600
  reserve_j: 25000
  power:  # watts = hover_w + drag * airspeed²
    loaded: {hover_w: 540, drag: 0.2}
    empty: {hover_w: 445, drag: 0.2}
  takeoff: {duration_s: 8, energy_j: 5200}
  landing: {duration_s: 12, energy_j: 5800}
sites:
  landing: [0, 0]
risk: {kappa_j: 0}
