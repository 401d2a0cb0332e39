#include "dsp.h"

#include "values.h"

namespace tipring {
namespace {

Napi::Value Encode(const Napi::CallbackInfo& info) {
  const Samples samples = Elements<int16_t>(info[0]);
  auto codes = Napi::Uint8Array::New(info.Env(), samples.length);
  tipring_encode(info[1].ToBoolean(), samples, codes.Data());
  return codes;
}

Napi::Value Decode(const Napi::CallbackInfo& info) {
  const Bytes codes = Elements<uint8_t>(info[0]);
  auto samples = Napi::Int16Array::New(info.Env(), codes.length);
  tipring_decode(info[1].ToBoolean(), codes, samples.Data());
  return samples;
}

class Finder : public Napi::ObjectWrap<Finder> {
 public:
  using ObjectWrap::ObjectWrap;

  static Napi::Function Define(Napi::Env env) {
    return DefineClass(
        env, "KeyFinder",
        {InstanceMethod<&Finder::TakeSamples>("samples"), InstanceMethod<&Finder::TakeCodes>("codes"),
         InstanceMethod<&Finder::TakePacket>("packet")});
  }

 private:
  static Napi::Value Found(Napi::Env env, Words words) {
    return words.length == 0 ? env.Undefined() : ToArray(env, words);
  }

  Napi::Value TakeSamples(const Napi::CallbackInfo& info) {
    return Found(info.Env(), tipring_finder_samples(finder_.get(), Elements<int16_t>(info[0])));
  }

  Napi::Value TakeCodes(const Napi::CallbackInfo& info) {
    return Found(info.Env(),
                 tipring_finder_codes(finder_.get(), info[1].ToBoolean(), Elements<uint8_t>(info[0])));
  }

  Napi::Value TakePacket(const Napi::CallbackInfo& info) {
    const Bytes datagram = Elements<uint8_t>(info[0]);
    return Found(info.Env(),
                 tipring_finder_packet(finder_.get(), datagram, Integer(info[1]), Integer(info[2])));
  }

  OwnedFinder finder_{tipring_finder_new()};
};

}  // namespace

void ExportDsp(Napi::Env env, Napi::Object exports) {
  exports["encode"] = Napi::Function::New<Encode>(env);
  exports["decode"] = Napi::Function::New<Decode>(env);
  exports["KeyFinder"] = Finder::Define(env);
}

}  // namespace tipring
