//! Finds MIDI ports by name, and keeps hold of one as it comes and goes.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use midir::{InitError, MidiIO, MidiInput, MidiInputConnection, MidiInputPort, MidiOutput};

use crate::live::Notice;
use crate::live::device::list::{DeviceInfo, best_match};
use crate::live::device::mute_stderr::silence_libraries;
use crate::live::worker::Worker;
use crate::text::{printable, quoted};

/// In place of a name: a port of our own, for other programs to connect to.
pub const VIRTUAL: &str = "virtual";
/// Ports of this name are never chosen, since our output would feed our input.
const CLIENT: &str = "squelch";
const LOOK: Duration = Duration::from_millis(250);
const LONGEST_OPENING: Duration = Duration::from_secs(5);
const NO_MIDI: &str = match (cfg!(feature = "jack"), cfg!(target_os = "linux")) {
    (true, _) => "JACK is not running",
    (false, true) => "there is no ALSA sequencer (the snd-seq module)",
    (false, false) => "the system's MIDI service does not answer",
};

pub trait Client: MidiIO + Sized {
    const WAY: &str;

    fn named(name: &str) -> Result<Self, InitError>;

    fn open(name: &str) -> Result<Self, String> {
        silence_libraries();
        #[cfg(target_os = "macos")]
        notice_hot_plugs();
        let client = Self::named(name).map_err(|_| NO_MIDI)?;
        #[cfg(feature = "jack")]
        crate::live::device::jack::note_midi_client();
        Ok(client)
    }

    /// A client that lists ports, and is never connected to one.
    fn lister() -> Result<Self, String> {
        Self::open(&format!("{CLIENT} scout"))
    }

    fn listed(&self) -> Vec<(String, Self::Port)> {
        let named =
            self.ports().into_iter().filter_map(|port| Some((self.port_name(&port).ok()?, port)));
        named.filter(|(name, _)| !name.starts_with(CLIENT)).collect()
    }
}

/// Has `read` take each message of a port, or with `None` of a virtual one that is called `name`.
pub fn connect_input<T: Send>(
    client: MidiInput,
    port: Option<&MidiInputPort>,
    name: &str,
    read: impl FnMut(u64, &[u8], &mut T) + Send + 'static,
    state: T,
) -> Result<MidiInputConnection<T>, String> {
    match port {
        Some(port) => client.connect(port, name, read, state),
        #[cfg(unix)]
        None => midir::os::unix::VirtualInput::create_virtual(client, name, read, state),
        #[cfg(not(unix))]
        None => return Err("this system has none".into()),
    }
    .map_err(|error| error.to_string())
}

/// Core MIDI brings its list of ports up to date only from the run loop of the thread that made
/// the process's first client, and midir runs no such loop.
#[cfg(target_os = "macos")]
fn notice_hot_plugs() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        let (made, making) = mpsc::channel();
        std::thread::spawn(move || {
            let ignore = |_: &coremidi::Notification| ();
            let _first = coremidi::Client::new_with_notifications(CLIENT, ignore);
            made.send(()).ok();
            loop {
                core_foundation::runloop::CFRunLoop::run_current();
                std::thread::sleep(LOOK);
            }
        });
        making.recv_timeout(LONGEST_OPENING).ok();
    });
}

impl Client for MidiOutput {
    const WAY: &str = "output";

    fn named(name: &str) -> Result<Self, InitError> {
        Self::new(name)
    }
}

impl Client for MidiInput {
    const WAY: &str = "input";

    fn named(name: &str) -> Result<Self, InitError> {
        Self::new(name)
    }
}

#[derive(Clone, Debug, Default)]
pub struct PortNames {
    pub outputs: Vec<String>,
    pub inputs: Vec<String>,
}

/// Or else why there is no MIDI here.
pub fn port_names() -> Result<PortNames, String> {
    fn names<C: Client>() -> Result<Vec<String>, String> {
        Ok(C::lister()?.listed().into_iter().map(|(name, _)| name).collect())
    }
    Ok(PortNames { outputs: names::<MidiOutput>()?, inputs: names::<MidiInput>()? })
}

/// Keeps a port open until it is dropped.
pub struct PortWatch {
    /// The port that was found at the start.
    pub name: Option<String>,
    _worker: Worker<()>,
}

impl PortWatch {
    /// `connect` is given the port, or `None` to make a virtual one. `changed` is given each
    /// connection, and `None` when it is lost. Returns after the first try.
    pub(in crate::live) fn start<C: Client, Connection>(
        wanted: &str,
        post: Sender<Notice>,
        connect: impl Fn(C, Option<&C::Port>) -> Result<Connection, String> + Send + 'static,
        mut changed: impl FnMut(Option<Connection>) + Send + 'static,
    ) -> Self {
        let (wanted, (tried, first_try)) = (wanted.to_owned(), mpsc::channel());
        let worker = Worker::spawn(move |ending| {
            let (mut finder, way) = (Finder::<C> { wanted, lister: None }, C::WAY);
            let (mut tried, mut joined) = (Some(tried), None::<String>);
            loop {
                if let Some(name) = joined.take_if(|name| finder.has_lost(name)) {
                    changed(None);
                    let words = format!("lost the MIDI {way} {}; waiting for it", printable(&name));
                    post.send(Notice::Trouble(words)).ok();
                } else if joined.is_none() {
                    let notice = match finder.join(&connect) {
                        Ok((name, connection)) => {
                            changed(Some(connection));
                            let words = format!("found the MIDI {way} {}", printable(&name));
                            joined = Some(name);
                            tried.is_none().then_some(Notice::News(words))
                        }
                        Err(why) => tried
                            .is_some()
                            .then(|| Notice::Trouble(format!("no MIDI {way} yet: {why}"))),
                    };
                    notice.into_iter().for_each(|notice| drop(post.send(notice)));
                }
                tried.take().into_iter().for_each(|tried| drop(tried.send(joined.clone())));
                if ending.recv_timeout(LOOK) != Err(RecvTimeoutError::Timeout) {
                    break;
                }
            }
        });
        Self { name: first_try.recv_timeout(LONGEST_OPENING).ok().flatten(), _worker: worker }
    }
}

struct Finder<C> {
    wanted: String,
    /// Kept for good. Opening a client after its server has died makes JACK free all the others.
    lister: Option<C>,
}

impl<C: Client> Finder<C> {
    fn has_lost(&self, name: &str) -> bool {
        self.lister.as_ref().is_some_and(|lister| lister.listed().iter().all(|port| port.0 != name))
    }

    fn join<Connection>(
        &mut self,
        connect: impl Fn(C, Option<&C::Port>) -> Result<Connection, String>,
    ) -> Result<(String, Connection), String> {
        let (name, port) = if self.wanted.eq_ignore_ascii_case(VIRTUAL) {
            (format!("a {VIRTUAL} port"), None)
        } else {
            self.find().map(|(name, port)| (name, Some(port)))?
        };
        match connect(C::open(CLIENT)?, port.as_ref()) {
            Ok(connection) => Ok((name, connection)),
            Err(why) => Err(format!("cannot open {}: {why}", printable(&name))),
        }
    }

    fn find(&mut self) -> Result<(String, C::Port), String> {
        let lister = self.lister.take().map_or_else(C::lister, Ok)?;
        let ports = self.lister.insert(lister).listed().into_iter().map(|port| {
            (DeviceInfo { id: port.0.clone(), name: port.0.clone(), is_default: false }, port)
        });
        best_match(ports.collect(), &self.wanted).ok_or_else(|| {
            format!("no port is called {}; see `squelch devices`", quoted(&self.wanted))
        })
    }
}
