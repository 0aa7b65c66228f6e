// Structured logs: one JSON object a line, on standard error.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <variant>

namespace lamina::server {

enum class LogLevel { kDebug, kInfo, kWarning, kError, kOff };

struct LogField {
  const char* name;
  std::variant<std::string, int64_t, double, bool> value;
};

// Turns logging on for the whole process, and routes the messages of gRPC and protobuf through it.
void ConfigureLog(LogLevel level);

// Values may hold any bytes.
void Log(LogLevel level, std::string_view event, std::initializer_list<LogField> fields = {});

}  // namespace lamina::server
