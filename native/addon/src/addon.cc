// What JavaScript sees. src/media/addon.ts has the types.
#include <napi.h>

#include "dsp.h"
#include "media_thread.h"
#include "values.h"

namespace tipring {
namespace {

class Host : public Napi::ObjectWrap<Host> {
 public:
  static Napi::Function Define(Napi::Env env) {
    return DefineClass(env, "Host",
                       {InstanceMethod<&Host::Bind>("bind"), InstanceMethod<&Host::Unbind>("unbind"),
                        InstanceMethod<&Host::LoadClip>("loadClip"), InstanceMethod<&Host::Submit>("submit"),
                        InstanceMethod<&Host::TakeReport>("takeReport"),
                        InstanceMethod<&Host::BusyTime>("busyTime"), InstanceMethod<&Host::Close>("close")});
  }

  // Takes whether to use io_uring, and the function to call when a report is waiting.
  explicit Host(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    const bool use_ring = info[0].As<Napi::Boolean>();
    // The thread must stop before its callback goes, also when Node exits without a close().
    const auto stop = [thread = thread_](Napi::Env) { thread->reset(); };
    on_report_ =
        Napi::ThreadSafeFunction::New(info.Env(), info[1].As<Napi::Function>(), "tipring", 0, 1, stop);
    try {
      *thread_ = std::make_unique<MediaThread>(use_ring, [signal = on_report_] { signal.NonBlockingCall(); });
    } catch (const std::system_error& error) {
      on_report_.Release();
      throw Napi::Error::New(info.Env(), error.what());
    }
  }

 private:
  MediaThread& Thread(const Napi::CallbackInfo& info) {
    if (!*thread_) throw Napi::Error::New(info.Env(), "the media thread is closed");
    return **thread_;
  }

  // Returns 0 or an errno.
  Napi::Value Bind(const Napi::CallbackInfo& info) {
    try {
      Thread(info).Bind(Integer(info[0]), info[1].As<Napi::String>(), Integer(info[2]));
      return Napi::Number::New(info.Env(), 0);
    } catch (const std::system_error& error) {
      return Napi::Number::New(info.Env(), error.code().value());
    }
  }

  void Unbind(const Napi::CallbackInfo& info) { Thread(info).Unbind(Integer(info[0])); }

  void LoadClip(const Napi::CallbackInfo& info) {
    Thread(info).LoadClip(Integer(info[0]), Elements<int16_t>(info[1]));
  }

  void Submit(const Napi::CallbackInfo& info) { Thread(info).Submit(Elements<uint32_t>(info[0])); }

  Napi::Value TakeReport(const Napi::CallbackInfo& info) {
    const MediaThread::Report report = *thread_ ? (*thread_)->TakeReport() : MediaThread::Report{};
    auto result = Napi::Object::New(info.Env());
    result["events"] = ToArray(info.Env(), {report.events.data(), report.events.size()});
    result["badCommand"] = report.bad_command;
    return result;
  }

  Napi::Value BusyTime(const Napi::CallbackInfo& info) {
    return Napi::Number::New(info.Env(), Thread(info).BusyTime().count());
  }

  void Close(const Napi::CallbackInfo& /*info*/) {
    if (!*thread_) return;
    thread_->reset();
    on_report_.Release();
  }

  // Shared with the callback's finalizer, which may run before or after this object's.
  std::shared_ptr<std::unique_ptr<MediaThread>> thread_ = std::make_shared<std::unique_ptr<MediaThread>>();
  Napi::ThreadSafeFunction on_report_;
};

Napi::Object Init(Napi::Env env, Napi::Object exports) {
  exports["Host"] = Host::Define(env);
  ExportDsp(env, exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(tipring, Init)

}  // namespace tipring
