// spandsp, and the native core beside it, with no JavaScript in between. Standard input has trials:
// each is a Trial and its G.711.
//
//   harness keys     prints the keys that spandsp hears in each trial, a line each
//   harness speed    prints nanoseconds a frame for each trial: spandsp's, then the core's
#include <spandsp.h>

#include <chrono>
#include <cstdio>
#include <string>
#include <vector>

#include "core.h"

namespace {

using tipring::OwnedFinder;

constexpr int kFrame = 160;

struct Trial {
  uint32_t length;
  uint32_t a_law;
  // Negative for none.
  int32_t lost_packet;
};

bool Read(Trial& trial, std::vector<uint8_t>& codes) {
  if (std::fread(&trial, sizeof trial, 1, stdin) != 1) return false;
  codes.resize(trial.length);
  return std::fread(codes.data(), 1, codes.size(), stdin) == codes.size();
}

// With its default settings.
class Spandsp {
 public:
  explicit Spandsp(bool a_law) : codec_(g711_init(nullptr, a_law ? G711_ALAW : G711_ULAW)) {}
  ~Spandsp() {
    dtmf_rx_free(detector_);
    g711_free(codec_);
  }

  void Encode(const int16_t* samples, uint8_t* codes) { g711_encode(codec_, codes, samples, kFrame); }
  void Decode(const uint8_t* codes, int16_t* samples) { g711_decode(codec_, samples, codes, kFrame); }
  void Lose() { dtmf_rx_fillin(detector_, kFrame); }

  void Hear(const uint8_t* codes) {
    int16_t samples[kFrame];
    Decode(codes, samples);
    dtmf_rx(detector_, samples, kFrame);
  }

  const std::string& keys() const { return keys_; }

 private:
  static void OnKeys(void* keys, const char* heard, int count) {
    static_cast<std::string*>(keys)->append(heard, count);
  }

  std::string keys_;
  g711_state_t* codec_;
  dtmf_rx_state_t* detector_ = dtmf_rx_init(nullptr, OnKeys, &keys_);
};

void PrintKeys(const Trial& trial, const std::vector<uint8_t>& codes) {
  Spandsp spandsp(trial.a_law != 0);
  for (size_t packet = 0; packet < codes.size() / kFrame; packet++) {
    if (static_cast<int32_t>(packet) == trial.lost_packet) {
      spandsp.Lose();
    } else {
      spandsp.Hear(&codes[packet * kFrame]);
    }
  }
  std::puts(spandsp.keys().c_str());
}

// Calls `work` with the offset of each frame.
template <typename Work>
double Time(size_t frames, Work work) {
  const auto start = std::chrono::steady_clock::now();
  for (size_t frame = 0; frame < frames; frame++) work(frame * kFrame);
  const std::chrono::duration<double, std::nano> elapsed = std::chrono::steady_clock::now() - start;
  return elapsed.count() / static_cast<double>(frames);
}

void PrintSpeed(bool a_law, const std::vector<uint8_t>& codes) {
  std::vector<int16_t> samples(codes.size());
  tipring::tipring_decode(a_law, {codes.data(), codes.size()}, samples.data());
  Spandsp spandsp(a_law);
  const OwnedFinder finder(tipring::tipring_finder_new());
  uint8_t encoded[kFrame];
  int16_t decoded[kFrame];
  const auto compare = [&](const char* name, auto theirs, auto ours) {
    const double peer = Time(codes.size() / kFrame, theirs);
    std::printf("%s %f %f\n", name, peer, Time(codes.size() / kFrame, ours));
  };
  compare(
      "detect", [&](size_t at) { spandsp.Hear(&codes[at]); },
      [&](size_t at) {
        tipring::tipring_finder_codes(finder.get(), a_law, {&codes[at], kFrame});
      });
  compare(
      "encode", [&](size_t at) { spandsp.Encode(&samples[at], encoded); },
      [&](size_t at) {
        tipring::tipring_encode(a_law, {&samples[at], kFrame}, encoded);
      });
  compare(
      "decode", [&](size_t at) { spandsp.Decode(&codes[at], decoded); },
      [&](size_t at) {
        tipring::tipring_decode(a_law, {&codes[at], kFrame}, decoded);
      });
}

}  // namespace

int main(int count, char** arguments) {
  const bool speed = count > 1 && std::string(arguments[1]) == "speed";
  Trial trial{};
  std::vector<uint8_t> codes;
  while (Read(trial, codes)) {
    if (speed) {
      PrintSpeed(trial.a_law != 0, codes);
    } else {
      PrintKeys(trial, codes);
    }
  }
}
