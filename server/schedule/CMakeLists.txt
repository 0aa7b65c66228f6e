# Needs neither gRPC nor the core, so that ThreadSanitizer sees all of it.
find_package(Threads REQUIRED)

lamina_library(schedule SOURCES cgroup.cc scheduler.cc PUBLIC Threads::Threads)
lamina_test(schedule SOURCES cgroup_test.cc scheduler_test.cc LINK lamina_schedule)
