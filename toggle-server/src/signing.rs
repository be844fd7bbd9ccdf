//! The keys that sign snapshots. `toggle_rt::signed` has the format.

use std::io::Write;
use std::path::Path;

use ed25519_dalek::{Signer, SigningKey};

use crate::secret;

const HEADING: &str = "toggle-server signing key, version 1\n";

pub struct Key {
    key: SigningKey,
    /// As hex.
    pub public: String,
}

impl Key {
    /// Writes a new one to a file that only its owner may read.
    pub fn create(path: &Path) -> std::io::Result<Self> {
        let mut options = std::fs::File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let mut file = options.write(true).create_new(true).open(path)?;
        writeln!(file, "{HEADING}{}", secret::generate())?;
        file.sync_all()?;
        Self::read(path)
    }

    pub fn read(path: &Path) -> std::io::Result<Self> {
        let text = std::fs::read_to_string(path)?.replace('\r', "");
        let digits = text.strip_prefix(HEADING).map(str::trim).filter(|it| it.len() == 64);
        let bytes = (0..32).map(|at| u8::from_str_radix(digits?.get(2 * at..2 * at + 2)?, 16).ok());
        let seed = bytes.collect::<Option<Vec<u8>>>().and_then(|bytes| bytes.try_into().ok());
        let key =
            SigningKey::from_bytes(&seed.ok_or_else(|| {
                std::io::Error::other("it is no key from `toggle-server keygen`")
            })?);
        Ok(Self { public: secret::hex(key.verifying_key().as_bytes()), key })
    }

    /// The public key as firmware has it.
    pub fn in_rust(&self) -> String {
        format!("{:?}", self.key.verifying_key().as_bytes())
    }

    /// Appends the signature to a snapshot.
    pub fn sign(&self, snapshot: &mut Vec<u8>, board: &str, unit: &str, revision: i64) {
        snapshot.extend(b"SIG\x01".iter().chain(&revision.to_le_bytes()));
        let mut message = b"toggle snapshot".to_vec();
        for text in [board, unit] {
            message.extend((text.len() as u32).to_le_bytes().iter().chain(text.as_bytes()));
        }
        message.extend(&*snapshot);
        snapshot.extend(self.key.sign(&message).to_bytes());
    }
}
