package leasehold;

import com.sun.jna.CallbackThreadInitializer;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.ToIntFunction;

/** Owns a leasehold_seat, and frees it only when no call is using it. */
final class Handle {
  /** A release ends only an acquire that has begun, so whoever cancels one repeats it. */
  static final long CANCEL_AGAIN_MILLIS = 20;

  private final Api api;
  private final Pointer seat;
  /** JNA holds a callback weakly; this holds it until the seat is freed. */
  private final Dispatcher dispatcher;
  /** One party for each call, and one until close. It terminates with the last. */
  private final Phaser users = new Phaser(1);
  private volatile boolean closed;

  Handle(Api api, String product, String vendorRoot, Dispatcher dispatcher) {
    this.api = api;
    this.dispatcher = dispatcher;
    seat = api.leasehold_new(Text.encode(product), Text.encode(vendorRoot));
    if (seat == null) {
      throw new OutOfMemoryError("leasehold_new");
    }
    Native.setCallbackThreadInitializer(dispatcher, new CallbackThreadInitializer(true, true));
    api.leasehold_on_event(seat, dispatcher, null);
  }

  /** Once closed, `call` is given NULL, which the library reads as a seat that is not held. */
  <T> T read(Function<Pointer, T> call) {
    if (closed || users.register() < 0) {
      return call.apply(null);
    }
    try {
      return call.apply(seat);
    } finally {
      users.arriveAndDeregister();
    }
  }

  /** Gives a call's failure, or null. It is read at once, as it belongs to this thread. */
  LeaseholdException attempt(ToIntFunction<Pointer> call) {
    return read(open -> {
      if (open == null) {
        throw new IllegalStateException("the seat is closed");
      }
      int result = call.applyAsInt(open);
      if (result == 0) {
        return null;
      }
      Failure[] known = Failure.values();
      return new LeaseholdException(
          result > 0 && result <= known.length ? known[result - 1] : Failure.FAILED,
          Text.decode(api.leasehold_error_code()), Text.decode(api.leasehold_error_message()));
    });
  }

  /** A site that is not told frees the seat when its lease ends. */
  void releaseQuietly() {
    read(api::leasehold_release);
  }

  /** Synchronized, so that a second caller too returns only when the seat has gone back. */
  synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    dispatcher.stop();
    boolean interrupted = false;
    int phase = users.arriveAndDeregister();
    while (!users.isTerminated()) {
      api.leasehold_release(seat);
      try {
        users.awaitAdvanceInterruptibly(phase, CANCEL_AGAIN_MILLIS, TimeUnit.MILLISECONDS);
      } catch (InterruptedException e) {
        interrupted = true;
      } catch (TimeoutException e) {
        continue;
      }
    }
    api.leasehold_free(seat);
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** For the JVM's end: the app's own hooks may still use the seat, so it is not closed. */
  synchronized void releaseAfterAnyClose() {
    releaseQuietly();
  }
}
