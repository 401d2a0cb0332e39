#include "sender.h"

#include <algorithm>
#include <cstring>

namespace tipring {

Sender::Sender(bool use_ring) : ring_(use_ring ? Ring::Create(kBatch) : nullptr) {}

void Sender::Add(int socket, const Endpoint& to, Bytes datagram) {
  if (used_ == kBatch) Flush();
  Slot& slot = slots_[used_++];
  slot.socket = socket;
  slot.to = ToSocketAddress(to);
  slot.span = {slot.bytes, std::min(datagram.length, kMaxBytes)};
  slot.header = {&slot.to, SizeOf(slot.to), &slot.span, 1, nullptr, 0, 0};
  std::memcpy(slot.bytes, datagram.data, slot.span.iov_len);
}

void Sender::Flush() {
  const unsigned count = std::exchange(used_, 0);
  if (ring_) {
    for (unsigned index = 0; index < count; index++)
      ring_->Queue(slots_[index].socket, &slots_[index].header);
    if (ring_->Submit()) return;
    ring_.reset();
  }
  for (unsigned index = 0; index < count; index++) sendmsg(slots_[index].socket, &slots_[index].header, 0);
}

}  // namespace tipring
