cmake_minimum_required(VERSION 3.16)
project(rendezvous_planner)

option(INSTALL_SOURCES "Install the Python sources. Off where they are used from the checkout." ON)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES std_msgs)

if(INSTALL_SOURCES)
  # Up to Jazzy, ament_python_install_package clashes with the generated package of the same name.
  install(DIRECTORY ${PROJECT_NAME} DESTINATION "${PYTHON_INSTALL_DIR}"
    PATTERN __pycache__ EXCLUDE)
  install(DIRECTORY msg/
    DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}/formats/messages/definitions")
endif()

# The executables of rendezvous_planner/ros/startup/table.py.
foreach(executable driver_model sampler planner supervisor flight_nodes px4_bridge simulator
    car_link console)
  install(PROGRAMS tools/run_node DESTINATION lib/${PROJECT_NAME} RENAME ${executable})
endforeach()

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
