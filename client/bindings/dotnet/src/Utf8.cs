using System;
using System.Runtime.InteropServices;
using System.Text;

namespace Leasehold
{
/// <summary>Text to and from C. The marshaller would use the ANSI code page on Windows.</summary>
internal static class Utf8
{
    /// <summary>A function that gives text as snprintf does.</summary>
    internal delegate UIntPtr Source(IntPtr seat, byte[] buffer, UIntPtr size);

    internal static byte[] Encode(string text, string parameter)
    {
        if (text == null)
        {
            throw new ArgumentNullException(parameter);
        }
        if (text.IndexOf('\0') >= 0)
        {
            throw new ArgumentException("The text contains a NUL character.", parameter);
        }
        return Encoding.UTF8.GetBytes(text + "\0");
    }

    internal static byte[] EncodeOptional(string text, string parameter)
    {
        return text == null ? null : Encode(text, parameter);
    }

    internal static string Decode(IntPtr text)
    {
        int length = 0;
        while (Marshal.ReadByte(text, length) != 0)
        {
            length++;
        }
        var bytes = new byte[length];
        Marshal.Copy(text, bytes, 0, length);
        return Encoding.UTF8.GetString(bytes);
    }

    /// <summary>The text may grow between two calls.</summary>
    internal static string Read(IntPtr seat, Source source)
    {
        byte[] buffer;
        int length = 255;
        do
        {
            buffer = new byte[length + 1];
            length = (int)source(seat, buffer, (UIntPtr)buffer.Length);
        } while (length >= buffer.Length);
        return Encoding.UTF8.GetString(buffer, 0, length);
    }
}
}
