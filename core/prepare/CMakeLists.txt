lamina_library(prepare SOURCES template_parts.cc PUBLIC lamina_align lamina_detect)
