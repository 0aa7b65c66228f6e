// Conversions of single fields, shared by the conversions of messages.
#pragma once

#include <google/protobuf/repeated_field.h>

#include <Eigen/Core>

#include "lamina/core/geometry/status.h"

namespace lamina::fields {

// Stores a matrix column by column.
template <typename Matrix, typename Scalar>
void Pack(const Matrix& matrix, google::protobuf::RepeatedField<Scalar>* packed) {
  packed->Add(matrix.data(), matrix.data() + matrix.size());
}

inline absl::Status CheckMultiple(absl::string_view name, int size, int group) {
  if (size % group == 0) return absl::OkStatus();
  return InvalidArgument(name, " has ", size, " values, which is not a multiple of ", group);
}

inline absl::Status CheckSize(absl::string_view name, int64_t size, int64_t expected) {
  if (size == expected) return absl::OkStatus();
  return InvalidArgument(name, " has ", size, " values, but must have ", expected);
}

inline absl::StatusOr<Eigen::Vector3d> UnpackVector(
    absl::string_view name, const google::protobuf::RepeatedField<double>& packed) {
  LAMINA_RETURN_IF_ERROR(CheckSize(name, packed.size(), 3));
  return Eigen::Vector3d(packed.data());
}

// Each enum of the API lists the core's values in the core's order, after UNSPECIFIED. That stands
// for the first, which is the default.
template <typename Wire, typename Core>
Wire EnumToProto(Core value) {
  return static_cast<Wire>(static_cast<int>(value) + 1);
}

template <typename Core>
absl::StatusOr<Core> EnumFromProto(absl::string_view name, int value, int highest) {
  LAMINA_RETURN_IF_ERROR(CheckRange(name, value, 0, highest));
  return static_cast<Core>(value == 0 ? 0 : value - 1);
}

}  // namespace lamina::fields
