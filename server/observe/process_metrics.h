#pragma once

#include <prometheus/metric_family.h>

#include <vector>

namespace lamina::server {

// Memory, CPU time, open files and start time, under Prometheus's standard process_ names.
std::vector<prometheus::MetricFamily> CollectProcessMetrics();

}  // namespace lamina::server
