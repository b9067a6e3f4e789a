# The forecasts of all the cars, once in each full cycle. It is sent only if there are several.

std_msgs/Header header      # when it was sent
DriverForecast[] forecasts  # in the mission's order: driver.id, and then driver.others
