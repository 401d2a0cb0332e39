// One caller's RTP: it talks, presses keys, and judges what comes back.
#pragma once

#include <algorithm>
#include <cstring>
#include <string>
#include <vector>

#include "loopback.h"

namespace load {

// µ-law, in whole frames.
struct Sounds {
  std::string speech;
  std::string key;
};

struct Tally {
  int64_t expected = 0;
  int64_t received = 0;
  int64_t long_gaps = 0;
  int64_t lines_that_heard = 0;
  int64_t keys = 0;
  int64_t keys_missed = 0;
  // From an RFC 4733 key's first packet to the first silent packet back.
  std::vector<Micros> barge_ins;
};

class Line {
 public:
  enum class Key : uint8_t { kNone, kEvent, kTone };

  // The server's port. With 0, there is no call.
  uint16_t port = 0;

  Line() = default;
  Line(uint16_t port, uint32_t seed) : port(port), ssrc_(seed * 2654435761U), frame_(seed * 97) {}

  // False unless the prompt is playing.
  bool Press(Key key) {
    if (port == 0 || !audible_ || pressed_at_ != 0 || key_ != Key::kNone) return false;
    key_ = key;
    key_frame_ = 0;
    return true;
  }

  // Writes the next packet, and gives its length. `now` is on the clock of arrivals.
  size_t Speak(uint8_t* packet, const Sounds& sounds, Micros now, Tally& tally) {
    tally.expected += last_arrival_ != 0;
    if (pressed_at_ != 0 && now - pressed_at_ > kKeyPatience) {
      tally.keys++;
      tally.keys_missed++;
      pressed_at_ = 0;
    }
    frame_++;
    if (key_ == Key::kNone) return Audio(packet, sounds.speech, frame_);
    if (key_frame_ == 0) {
      pressed_at_ = now;
      timed_ = key_ == Key::kEvent;
    }
    const size_t length = key_ == Key::kEvent ? Event(packet) : Audio(packet, sounds.key, key_frame_);
    if (++key_frame_ == kKeyFrames + (key_ == Key::kEvent ? kRepeatedEnds : 0)) key_ = Key::kNone;
    return length;
  }

  void Hear(const uint8_t* packet, size_t length, Micros arrival, Tally& tally) {
    if (length <= kHeaderBytes) return;
    if (last_arrival_ != 0) {
      tally.received++;
      tally.long_gaps += arrival - last_arrival_ > 2 * kFrameTime;
    }
    last_arrival_ = arrival;
    audible_ = std::any_of(packet + kHeaderBytes, packet + length,
                           [](uint8_t code) { return (code & 0x7f) < 0x7e; });
    if (audible_ && !std::exchange(has_heard_, true)) tally.lines_that_heard++;
    if (audible_ || pressed_at_ == 0 || arrival < pressed_at_) return;
    tally.keys++;
    if (timed_) tally.barge_ins.push_back(arrival - pressed_at_);
    pressed_at_ = 0;
  }

 private:
  static constexpr uint8_t kKey = 5;
  static constexpr uint8_t kEventType = 101;
  static constexpr uint32_t kKeyFrames = 5;
  static constexpr uint32_t kRepeatedEnds = 2;
  static constexpr Micros kKeyPatience = 1'000'000;

  void Header(uint8_t* packet, uint8_t marker_and_type, uint32_t frame) const {
    const uint32_t words[] = {htonl(0x80U << 24 | marker_and_type << 16 | (frame_ & 0xffff)),
                              htonl(frame * kFrameBytes), htonl(ssrc_)};
    std::memcpy(packet, words, kHeaderBytes);
  }

  size_t Audio(uint8_t* packet, const std::string& sound, size_t frame) const {
    Header(packet, 0, frame_);
    std::memcpy(packet + kHeaderBytes, sound.data() + frame * kFrameBytes % sound.size(), kFrameBytes);
    return kHeaderBytes + kFrameBytes;
  }

  size_t Event(uint8_t* packet) const {
    Header(packet, (key_frame_ == 0 ? 0x80 : 0) | kEventType, frame_ - key_frame_);
    const uint32_t frames = std::min(key_frame_ + 1, kKeyFrames);
    const uint32_t event = htonl(kKey << 24 | (frames == kKeyFrames) << 23 | 10 << 16 | frames * kFrameBytes);
    std::memcpy(packet + kHeaderBytes, &event, sizeof event);
    return kHeaderBytes + sizeof event;
  }

  uint32_t ssrc_ = 0;
  uint32_t frame_ = 0;
  Key key_ = Key::kNone;
  uint32_t key_frame_ = 0;
  Micros pressed_at_ = 0;
  bool timed_ = false;
  Micros last_arrival_ = 0;
  bool audible_ = false;
  bool has_heard_ = false;
};

}  // namespace load
