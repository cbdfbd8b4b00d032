//! The library as a WebAssembly module. Bytes go in and out, and `omq::web` gives them their meaning.
//!
//! It is a crate of its own because a foreign interface is unsafe code, which the library forbids.

#![cfg(target_family = "wasm")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use omq::web::Engine;

/// How long the engine works before it lets the page say "stop".
const BETWEEN_PAUSES: Duration = Duration::from_millis(40);
/// What the engine may fill of the 4 GiB that it can address.
const CEILING: usize = 3 << 30;
/// What one command may take. With more, a table that doubles can pass the 2 GiB that an array can have.
const MAX_ROOM: usize = 512 << 20;

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Milliseconds since some fixed moment.
    safe fn now() -> f64;
    /// Lets the page's messages in, and says whether one of them was "stop".
    safe fn pause() -> bool;
    /// Copies the request to `bytes`, which has room for it.
    fn receive(bytes: *mut u8);
    fn send(bytes: *const u8, length: usize);
}

fn reply(text: &str) {
    // SAFETY: the page reads that many bytes, and is done when it returns.
    unsafe { send(text.as_ptr(), text.len()) }
}

thread_local! {
    static ENGINE: RefCell<Engine> = RefCell::new(Engine::new(Browser));
    static PAUSED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// Answers a request of `length` bytes. The last thing sent is the reply, or before a trap the panic's message.
#[unsafe(no_mangle)]
pub extern "C" fn serve(length: usize) {
    std::panic::set_hook(Box::new(|panic| reply(&panic.to_string())));
    let mut request = vec![0; length];
    // SAFETY: the page writes `length` bytes.
    unsafe { receive(request.as_mut_ptr()) };
    reply(&ENGINE.with_borrow_mut(|engine| engine.serve(&request)));
}

struct Browser;

impl omq::Host for Browser {
    fn now(&self) -> Duration {
        Duration::from_micros((now() * 1000.0) as u64)
    }

    fn memory(&self) -> usize {
        IN_USE.load(Relaxed)
    }

    fn room(&self) -> Option<usize> {
        Some(MAX_ROOM.min(CEILING.saturating_sub(self.memory()) / 3))
    }

    fn interrupted(&self) -> bool {
        let now = self.now();
        let is_due = now >= PAUSED.get() + BETWEEN_PAUSES;
        if is_due {
            PAUSED.set(now);
        }
        is_due && pause()
    }
}

/// The bytes that are allocated. The size of the module's memory would not tell, since it never shrinks.
static IN_USE: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: each method passes its arguments on to the system's allocator, and returns what that returns.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        IN_USE.fetch_add(layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, bytes: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(bytes, layout) }
    }

    unsafe fn realloc(&self, bytes: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        IN_USE.fetch_add(size.wrapping_sub(layout.size()), Relaxed);
        unsafe { System.realloc(bytes, layout, size) }
    }
}

/// The RDF and SPARQL readers name blank nodes at random. Those names must only differ, so a fixed seed will do.
#[unsafe(no_mangle)]
unsafe extern "Rust" fn __getrandom_v03_custom(
    bytes: *mut u8,
    length: usize,
) -> Result<(), getrandom::Error> {
    // SAFETY: the caller has room for `length` bytes.
    (0..length).for_each(|at| unsafe { bytes.add(at).write(fastrand::u8(..)) });
    Ok(())
}
