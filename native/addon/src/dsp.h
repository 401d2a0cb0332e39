#pragma once

#include <napi.h>

namespace tipring {

// Adds the codec and the key finder, in the shape of `Dsp` in src/media/types.ts.
void ExportDsp(Napi::Env env, Napi::Object exports);

}  // namespace tipring
