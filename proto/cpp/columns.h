// Copies between a packed repeated field and a vector, reusing the destination's memory.
#pragma once

#include <algorithm>
#include <vector>

#include <google/protobuf/repeated_field.h>

namespace noma {

template <typename T>
void CopyColumn(const std::vector<T>& values, google::protobuf::RepeatedField<T>& field) {
  const int size = static_cast<int>(values.size());
  field.Clear();
  field.Reserve(size);
  std::copy_n(values.data(), size, field.AddNAlreadyReserved(size));
}

template <typename T>
void CopyColumn(const google::protobuf::RepeatedField<T>& field, std::vector<T>& values) {
  values.assign(field.data(), field.data() + field.size());
}

}  // namespace noma
