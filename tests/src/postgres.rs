//! A PostgreSQL server of a test's own, on loopback.

use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use crate::{Run, eventually, free_port};

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

/// It is stopped when dropped.
pub struct Postgres {
    dir: TempDir,
    port: u16,
    /// Who runs it, if not the user of the tests.
    user: Option<u32>,
}

/// Debian keeps these programs off the `PATH`.
fn program(name: &str) -> PathBuf {
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten();
    let found = versions
        .map(|version| version.unwrap().path().join("bin").join(name))
        .filter(|it| it.exists());
    found.max().unwrap_or_else(|| name.into())
}

impl Postgres {
    pub fn start() -> Self {
        let dir = TempDir::new().unwrap();
        let user = (dir.path().metadata().unwrap().uid() == 0).then_some(NOBODY);
        chown(dir.path(), user, user).unwrap();
        let postgres = Self { dir, port: free_port(), user };
        postgres
            .command("initdb")
            .args(["--no-sync", "--auth=trust", "--username=tests", "--encoding=UTF8"])
            .succeeds();
        postgres.resume("");
        postgres
    }

    fn command(&self, name: &str) -> Command {
        let mut command = Command::new(program(name));
        command.current_dir(self.dir.path()).env("PGDATA", self.dir.path().join("data"));
        if let Some(user) = self.user {
            command.uid(user).gid(user);
        }
        command
    }

    /// One of PostgreSQL's clients.
    pub fn tool(name: &str) -> Command {
        Command::new(program(name))
    }

    /// Has it ask for passwords, from its next start on.
    pub fn require_passwords(&self) {
        let rules = "host all all 127.0.0.1/32 scram-sha-256\n";
        std::fs::write(self.dir.path().join("data/pg_hba.conf"), rules).unwrap();
    }

    /// Starts PgBouncer in front of it, with further `settings`. Gives it, and its port.
    pub fn bouncer(&self, settings: &str) -> (Child, u16) {
        let port = free_port();
        let text = format!(
            "[databases]\n* = host=127.0.0.1 port={} user=tests\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
            listen_port = {port}\nunix_socket_dir =\nauth_type = any\n{settings}\n",
            self.port
        );
        std::fs::write(self.dir.path().join("bouncer.ini"), text).unwrap();
        let name = if Path::new("/usr/sbin/pgbouncer").exists() {
            "/usr/sbin/pgbouncer"
        } else {
            "pgbouncer"
        };
        let child = self.command(name).arg("bouncer.ini").stderr(Stdio::null()).spawn().unwrap();
        eventually("PgBouncer", || std::net::TcpStream::connect(("127.0.0.1", port)).is_ok());
        (child, port)
    }

    /// The URL of the server, without a database.
    pub fn url(&self) -> String {
        format!("postgres://tests@127.0.0.1:{}", self.port)
    }

    /// Makes a database on the server at `url`, unless it is there, and gives its URL.
    pub fn database(url: &str, name: &str) -> String {
        Command::new(program("createdb"))
            .args(["--maintenance-db", &format!("{url}/postgres"), name])
            .run();
        format!("{url}/{name}")
    }

    /// Ends it without a checkpoint, as a crash would.
    pub fn kill(&self) {
        self.command("pg_ctl").args(["stop", "--mode=immediate"]).run();
    }

    /// Starts it, with further `options`.
    pub fn resume(&self, options: &str) {
        let options = format!("-h 127.0.0.1 -p {} -k '' {options}", self.port);
        self.command("pg_ctl").args(["start", "--log=log", "-o", &options]).succeeds();
    }

    /// Starts it again, with TLS.
    pub fn secure(&self, certificate: &Path, key: &Path) {
        self.kill();
        for (from, name) in [(certificate, "server.crt"), (key, "server.key")] {
            let to = self.dir.path().join("data").join(name);
            std::fs::copy(from, &to).unwrap();
            chown(to, self.user, self.user).unwrap();
        }
        self.resume("-c ssl=on");
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.kill();
    }
}
