//! A thread that takes orders, and that cannot keep the program from ending.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

/// The longest wait for the thread, since a disk or a server can hang.
const LONGEST_ENDING: Duration = Duration::from_secs(5);

/// Dropping it closes the thread's channel, and waits for the thread to end.
pub struct Worker<Order> {
    orders: Option<Sender<Order>>,
    ended: Receiver<()>,
}

impl<Order: Send + 'static> Worker<Order> {
    pub fn spawn(work: impl FnOnce(Receiver<Order>) + Send + 'static) -> Self {
        let ((orders, taken), (ending, ended)) = (mpsc::channel(), mpsc::channel());
        thread::spawn(move || {
            work(taken);
            drop(ending);
        });
        Self { orders: Some(orders), ended }
    }

    pub fn send(&self, order: Order) {
        if let Some(orders) = &self.orders {
            orders.send(order).ok();
        }
    }

    /// The channel stays open for as long as this is kept.
    pub fn sender(&self) -> Option<Sender<Order>> {
        self.orders.clone()
    }

    /// Closes the channel without waiting.
    pub fn dismiss(&mut self) {
        self.orders = None;
    }
}

impl<Order> Drop for Worker<Order> {
    fn drop(&mut self) {
        self.orders = None;
        self.ended.recv_timeout(LONGEST_ENDING).ok();
    }
}
