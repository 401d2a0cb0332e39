//! Compound packets (RFC 3550 §6.1), as far as a call between two parties needs them.

const VERSION: u8 = 0x80;
const SENDER_REPORT: u8 = 200;
const RECEIVER_REPORT: u8 = 201;
const SOURCE_DESCRIPTION: u8 = 202;
const CNAME_ITEM: u8 = 1;
const SENDER_INFO_BYTES: usize = 20;
const BLOCK_BYTES: usize = 24;
/// The most that the signed 24 bits for loss hold.
const MAX_LOST: i32 = (1 << 23) - 1;

/// 96 random bits, so that the name gives away no host or user. It is sent in hexadecimal.
pub type Cname = [u32; 3];

/// Tells RTCP from RTP on the same port (RFC 5761 §4).
pub fn is_rtcp(datagram: &[u8]) -> bool {
    matches!(datagram, [0x80..=0xbf, 192..=223, ..])
}

/// What a sender says about its own stream.
#[derive(Clone, Copy)]
pub struct SenderInfo {
    /// Seconds, with 32 bits of fraction.
    pub time: u64,
    pub timestamp: u32,
    pub packets: u32,
    pub octets: u32,
}

/// What a receiver says about a stream.
#[derive(Clone, Copy)]
pub struct Block {
    pub ssrc: u32,
    /// In 256ths, since the report before.
    pub fraction_lost: u8,
    pub lost: i32,
    pub highest_sequence: u32,
    /// In samples.
    pub jitter: u32,
    /// The time in the stream's last sender report, or 0, and the delay since. Both are in
    /// seconds with 16 bits of fraction.
    pub last_report: u32,
    pub delay: u32,
}

/// What one party says in a compound packet.
pub struct Report {
    pub ssrc: u32,
    pub sender: Option<SenderInfo>,
    pub block: Option<Block>,
}

impl Report {
    /// Keeps only the block about the stream `ours`. `None` means that the packet is malformed.
    pub fn parse(mut compound: &[u8], ours: u32) -> Option<Self> {
        let [_, ssrc] = read_words(compound).filter(|_| is_rtcp(compound))?;
        let mut report = Self { ssrc, sender: None, block: None };
        while !compound.is_empty() {
            let &[flags @ 0x80..=0xbf, kind, high, low] = compound.first_chunk()? else { return None };
            let length = 4 * (usize::from(u16::from_be_bytes([high, low])) + 1);
            let (packet, rest) = compound.split_at_checked(length)?;
            compound = rest;
            if !matches!(kind, SENDER_REPORT | RECEIVER_REPORT) {
                continue;
            }
            let mut body = packet.get(8..)?;
            if kind == SENDER_REPORT {
                report.sender = report.sender.or(Some(SenderInfo::from_words(read_words(body)?)));
                body = &body[SENDER_INFO_BYTES..];
            }
            let blocks = body.get(..usize::from(flags & 0x1f) * BLOCK_BYTES)?.chunks(BLOCK_BYTES);
            let mut blocks = blocks.filter_map(read_words).map(Block::from_words);
            report.block = report.block.or(blocks.find(|block| block.ssrc == ours));
        }
        Some(report)
    }

    /// Replaces `out` with the report, and the description that must go with it.
    pub fn write(&self, cname: Cname, out: &mut Vec<u8>) {
        out.clear();
        let kind = if self.sender.is_some() { SENDER_REPORT } else { RECEIVER_REPORT };
        write_packet(out, kind, self.block.is_some().into(), |out| {
            let sender = self.sender.into_iter().flat_map(SenderInfo::to_words);
            let block = self.block.into_iter().flat_map(Block::to_words);
            out.extend([self.ssrc].into_iter().chain(sender).chain(block).flat_map(u32::to_be_bytes));
        });
        write_packet(out, SOURCE_DESCRIPTION, 1, |out| {
            out.extend(self.ssrc.to_be_bytes());
            out.extend([CNAME_ITEM, 2 * size_of::<Cname>() as u8]);
            let digits = cname.into_iter().flat_map(u32::to_be_bytes).flat_map(|byte| [byte >> 4, byte & 15]);
            out.extend(digits.map(|digit| b"0123456789abcdef"[usize::from(digit)]));
            // Ends the list of items, and fills the word.
            out.extend([0, 0]);
        });
    }
}

impl SenderInfo {
    fn from_words([seconds, fraction, timestamp, packets, octets]: [u32; 5]) -> Self {
        Self { time: u64::from(seconds) << 32 | u64::from(fraction), timestamp, packets, octets }
    }

    fn to_words(self) -> [u32; 5] {
        [(self.time >> 32) as u32, self.time as u32, self.timestamp, self.packets, self.octets]
    }
}

impl Block {
    fn from_words([ssrc, loss, highest_sequence, jitter, last_report, delay]: [u32; 6]) -> Self {
        let (fraction_lost, lost) = ((loss >> 24) as u8, (loss << 8) as i32 >> 8);
        Self { ssrc, fraction_lost, lost, highest_sequence, jitter, last_report, delay }
    }

    fn to_words(self) -> [u32; 6] {
        let lost = self.lost.clamp(-MAX_LOST, MAX_LOST) as u32 & 0x00ff_ffff;
        let loss = u32::from(self.fraction_lost) << 24 | lost;
        [self.ssrc, loss, self.highest_sequence, self.jitter, self.last_report, self.delay]
    }
}

fn read_words<const N: usize>(mut bytes: &[u8]) -> Option<[u32; N]> {
    let mut words = [0; N];
    for word in &mut words {
        let (&first, rest) = bytes.split_first_chunk()?;
        (*word, bytes) = (u32::from_be_bytes(first), rest);
    }
    Some(words)
}

fn write_packet(out: &mut Vec<u8>, kind: u8, count: u8, write_body: impl FnOnce(&mut Vec<u8>)) {
    out.extend([VERSION | count, kind, 0, 0]);
    let start = out.len();
    write_body(out);
    let words = ((out.len() - start) / 4) as u16;
    out[start - 2..start].copy_from_slice(&words.to_be_bytes());
}
