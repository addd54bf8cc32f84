using System;
using System.Threading;

namespace Leasehold
{
/// <summary>
/// Owns a leasehold_seat, and frees it only when no call is using it. A SafeHandle would neither
/// end a waiting acquire nor have given the seat back when Dispose returns.
/// </summary>
internal sealed class Handle
{
    /// <summary>A release ends only an acquire that has begun, so it is repeated.</summary>
    internal const int CancelAgainMilliseconds = 20;

    private readonly IntPtr seat;
    private readonly Dispatcher dispatcher;

    // Held all through Close, so that a second caller too returns when the seat has gone back.
    private readonly object closing = new object();

    private readonly object gate = new object();
    private int users;
    private bool closed;

    internal Handle(byte[] product, byte[] vendorRoot, Dispatcher dispatcher)
    {
        Loader.LoadAndGetVersion();
        this.dispatcher = dispatcher;
        seat = NativeMethods.leasehold_new(product, vendorRoot);
        if (seat == IntPtr.Zero)
        {
            throw new InsufficientMemoryException();
        }
        NativeMethods.leasehold_on_event(seat, dispatcher.Callback, IntPtr.Zero);
    }

    /// <summary>Once closed, the call gets NULL, which reads as a seat that is not held.</summary>
    internal T Read<T>(Func<IntPtr, T> call)
    {
        if (!Enter())
        {
            return call(IntPtr.Zero);
        }
        try
        {
            return call(seat);
        }
        finally
        {
            Leave();
        }
    }

    /// <summary>A failure is read at once, as it belongs to this thread.</summary>
    internal void Run(Func<IntPtr, int> call)
    {
        int result = Read(open => call(RequireOpen(open)));
        if (result != 0)
        {
            bool known = result > 0 && result <= (int)Failure.Failed;
            throw new LeaseholdException(known ? (Failure)result : Failure.Failed,
                                         Utf8.Decode(NativeMethods.leasehold_error_code()),
                                         Utf8.Decode(NativeMethods.leasehold_error_message()));
        }
    }

    /// <summary>A site that is not told frees the seat when its lease ends.</summary>
    internal void ReleaseQuietly() => Read(NativeMethods.leasehold_release);

    /// <summary>For the process's end, when the app's own handlers may still use it.</summary>
    internal void ReleaseAfterAnyClose()
    {
        lock (closing)
        {
            ReleaseQuietly();
        }
    }

    internal void Close()
    {
        lock (closing)
        {
            lock (gate)
            {
                if (closed)
                {
                    return;
                }
                closed = true;
            }
            dispatcher.Stop();
            do
            {
                NativeMethods.leasehold_release(seat);
            } while (!IsUnusedSoon());
            NativeMethods.leasehold_free(seat);
            GC.KeepAlive(dispatcher);
        }
    }

    private static IntPtr RequireOpen(IntPtr open)
    {
        if (open == IntPtr.Zero)
        {
            throw new ObjectDisposedException(nameof(Seat));
        }
        return open;
    }

    private bool Enter()
    {
        lock (gate)
        {
            users += closed ? 0 : 1;
            return !closed;
        }
    }

    private void Leave()
    {
        lock (gate)
        {
            users--;
            Monitor.PulseAll(gate);
        }
    }

    private bool IsUnusedSoon()
    {
        lock (gate)
        {
            if (users > 0)
            {
                Monitor.Wait(gate, CancelAgainMilliseconds);
            }
            return users == 0;
        }
    }
}
}
