package leasehold;

import com.sun.jna.Pointer;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.logging.Level;
import java.util.logging.Logger;

/**
 * Takes events from the library's thread to the listeners. They run on another, since
 * leasehold_free waits for the callback, and a listener may be waiting for the thread that closes.
 */
final class Dispatcher implements Api.EventCallback {
  /** As in the library. */
  private static final int MOST_WAITING = 64;

  private final List<SeatListener> listeners = new CopyOnWriteArrayList<>();
  private final ThreadPoolExecutor delivery = new ThreadPoolExecutor(
      1, 1, 1, TimeUnit.SECONDS, new ArrayBlockingQueue<>(MOST_WAITING),
      work -> Daemons.make("events", work), new ThreadPoolExecutor.DiscardOldestPolicy());

  Dispatcher() {
    delivery.allowCoreThreadTimeOut(true);
  }

  void add(SeatListener listener) {
    listeners.add(listener);
  }

  void remove(SeatListener listener) {
    listeners.remove(listener);
  }

  void stop() {
    delivery.shutdown();
  }

  @Override
  public void invoke(int event, Pointer code, Pointer message, Pointer context) {
    if (event >= 0 && event < Event.values().length && !listeners.isEmpty()) {
      Notice why = new Notice(Text.decode(code), Text.decode(message));
      delivery.execute(() -> deliver(Event.values()[event], why));
    }
  }

  private void deliver(Event event, Notice why) {
    for (SeatListener listener : listeners) {
      if (delivery.isShutdown()) {
        return;
      }
      try {
        listener.onEvent(event, why);
      } catch (Throwable thrown) {
        // An app's handler of uncaught exceptions may well end it.
        Logger.getLogger(Seat.class.getName()).log(Level.WARNING, "A listener threw", thrown);
      }
    }
  }
}
