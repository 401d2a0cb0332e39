// The Rust media core, as ../ffi exports it. No pointer may be null.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace tipring {

struct Engine;
struct Clip;
struct KeyFinder;
using Millis = uint64_t;

// A UDP address. IPv4 is in its IPv6-mapped form.
struct Endpoint {
  uint8_t ip[16];
  uint16_t port;
};

// A borrowed array, which must stay valid for the call that takes it.
template <typename T>
struct Span {
  const T* data;
  size_t length;
};

using Bytes = Span<uint8_t>;
using Words = Span<uint32_t>;
using Samples = Span<int16_t>;

// The C interface returns this one by value, which needs a complete type.
template struct Span<uint32_t>;

extern "C" {
using Send = void (*)(void* context, uint32_t socket, const Endpoint* to, Bytes datagram);

Engine* tipring_engine_new();
void tipring_engine_free(Engine* engine);
Clip* tipring_clip_new(Samples samples);
void tipring_clip_free(Clip* clip);
void tipring_engine_load_clip(Engine* engine, uint32_t id, const Clip* clip);
bool tipring_engine_submit(Engine* engine, Words commands, Millis now);
void tipring_engine_receive(Engine* engine, uint32_t socket, const Endpoint* from, Bytes datagram,
                            Millis arrived, Millis now);
// The numbers stay valid until the next call of this.
Words tipring_engine_due_sockets(Engine* engine, Millis now);
// Returns the time to call again, or 0 with no channel open.
Millis tipring_engine_advance(Engine* engine, Millis now, Send send, void* context);
Words tipring_engine_events(const Engine* engine);
bool tipring_engine_has_news(const Engine* engine);
void tipring_engine_clear_events(Engine* engine);

// The output has room for as many items as the input holds.
void tipring_encode(bool a_law, Samples samples, uint8_t* codes);
void tipring_decode(bool a_law, Bytes codes, int16_t* samples);
KeyFinder* tipring_finder_new();
void tipring_finder_free(KeyFinder* finder);
// The words stay valid until the next call on this finder.
Words tipring_finder_samples(KeyFinder* finder, Samples samples);
Words tipring_finder_codes(KeyFinder* finder, bool a_law, Bytes codes);
Words tipring_finder_packet(KeyFinder* finder, Bytes datagram, uint32_t payload, uint32_t now);
}

struct Free {
  void operator()(Engine* engine) const { tipring_engine_free(engine); }
  void operator()(Clip* clip) const { tipring_clip_free(clip); }
  void operator()(KeyFinder* finder) const { tipring_finder_free(finder); }
};

using OwnedEngine = std::unique_ptr<Engine, Free>;
using OwnedFinder = std::unique_ptr<KeyFinder, Free>;
using OwnedClip = std::unique_ptr<Clip, Free>;

}  // namespace tipring
