//! Lines of JSON that carry their own checksum: `{"crc32":"0123abcd","data":...}`.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Fault;
use super::format::{Entry, FORMAT, Header, Snapshot, VERSION};

const OPENING: &[u8] = br#"{"crc32":""#;
const DIGITS: usize = 8;
const MIDDLE: &[u8] = br#"","data":"#;
/// The header of any version fits in this many bytes.
pub(super) const HEADER_ROOM: usize = 4096;

/// A file, taken apart.
pub(super) struct Contents {
    pub(super) snapshot: Snapshot,
    pub(super) journal: Vec<Entry>,
    /// The bytes up to the end of the snapshot, and up to the end of the last whole line.
    pub(super) lengths: (u64, u64),
}

pub(super) fn header() -> Vec<u8> {
    format!("{{\"format\":\"{FORMAT}\",\"version\":{VERSION}}}\n").into_bytes()
}

/// Appends `data` to `bytes` as one line.
pub(super) fn push(bytes: &mut Vec<u8>, data: &impl Serialize) {
    let digits = bytes.len() + OPENING.len();
    bytes.extend([OPENING, &[b'0'; DIGITS], MIDDLE].concat());
    let first = bytes.len();
    serde_json::to_writer(&mut *bytes, data).expect("plain data always encodes");
    let sum = checksum(&bytes[first..]);
    bytes[digits..][..DIGITS].copy_from_slice(sum.as_bytes());
    bytes.extend(b"}\n");
}

fn checksum(data: &[u8]) -> String {
    format!("{:08x}", crc32fast::hash(data))
}

/// Checks the first line of `bytes`, which need not be the whole file.
pub(super) fn check_header(bytes: &[u8]) -> Result<(), Fault> {
    Fault::unless(!bytes.is_empty(), "it is empty")?;
    let mut values = serde_json::Deserializer::from_slice(bytes).into_iter::<Header>();
    let header = values.next().and_then(Result::ok).filter(|header| header.format == FORMAT);
    match header.map(|header| header.version) {
        Some(VERSION) => Ok(()),
        Some(version) if version > VERSION => Err(Fault::Newer(format!(
            "its format is version {version}, and this release reads up to {VERSION}"
        ))),
        _ => Err(Fault::Damaged("its first line is not the header of a run".to_owned())),
    }
}

pub(super) fn parse(bytes: &[u8]) -> Result<Contents, Fault> {
    check_header(bytes)?;
    let mut lines: Vec<&[u8]> = bytes.split_inclusive(|&byte| byte == b'\n').collect();
    // A write that was cut short lacks its end of line, or after a power cut holds zeros.
    lines.pop_if(|last| !last.ends_with(b"\n") || last.contains(&0));
    Fault::unless(lines.len() >= 2, "it is cut short")?;
    let length = |lines: &[&[u8]]| lines.iter().map(|line| line.len() as u64).sum();
    Ok(Contents {
        snapshot: read(lines[1], 2)?,
        journal: (lines[2..].iter().zip(3..).map(|(line, n)| read(line, n)))
            .collect::<Result<_, _>>()?,
        lengths: (length(&lines[..2]), length(&lines)),
    })
}

fn read<T: DeserializeOwned>(line: &[u8], number: usize) -> Result<T, Fault> {
    let data = verified(line)
        .ok_or_else(|| Fault::Damaged(format!("line {number} fails its checksum")))?;
    serde_json::from_slice(data).map_err(|cause| Fault::Damaged(format!("line {number}: {cause}")))
}

fn verified(line: &[u8]) -> Option<&[u8]> {
    let (digits, rest) = line.strip_prefix(OPENING)?.split_at_checked(DIGITS)?;
    let data = rest.strip_prefix(MIDDLE)?.trim_ascii_end().strip_suffix(b"}")?;
    (checksum(data).as_bytes() == digits).then_some(data)
}
