// Conversions between JavaScript's values and the core's.
#pragma once

#include <napi.h>

#include <algorithm>

#include "core.h"

namespace tipring {

inline uint32_t Integer(const Napi::Value& value) { return value.As<Napi::Number>().Uint32Value(); }

template <typename T>
Span<T> Elements(const Napi::Value& value) {
  const auto array = value.As<Napi::TypedArrayOf<T>>();
  return {array.Data(), array.ByteLength() / sizeof(T)};
}

inline Napi::Uint32Array ToArray(Napi::Env env, Words words) {
  auto array = Napi::Uint32Array::New(env, words.length);
  std::copy_n(words.data, words.length, array.Data());
  return array;
}

}  // namespace tipring
