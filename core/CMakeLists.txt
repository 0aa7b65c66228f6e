find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(absl REQUIRED)

add_subdirectory(geometry)
