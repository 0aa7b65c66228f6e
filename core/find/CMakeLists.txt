lamina_library(find SOURCES follower.cc image_search.cc PUBLIC lamina_prepare)
