"""delay_proxy.py ROUND_TRIP_MS PORT...: prints a loopback port for each, which delays what passes through."""
import asyncio
import contextlib
import functools
import sys


async def relay(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, delay: float) -> None:
    """Chunks travel side by side, as on a long wire: the delay does not add up."""
    clock = asyncio.get_running_loop().time
    travelling: asyncio.Queue[tuple[float, bytes]] = asyncio.Queue()

    async def deliver() -> None:
        while True:
            due, chunk = await travelling.get()
            await asyncio.sleep(due - clock())
            if not chunk or writer.is_closing():
                writer.close()
                return
            writer.write(chunk)

    delivery = asyncio.create_task(deliver())
    with contextlib.suppress(ConnectionError):
        while chunk := await reader.read(1 << 20):
            travelling.put_nowait((clock() + delay, chunk))
    travelling.put_nowait((clock() + delay, b""))
    await delivery


async def connect(port: int, delay: float, reader: asyncio.StreamReader,
                  writer: asyncio.StreamWriter) -> None:
    with contextlib.closing(writer), contextlib.suppress(ConnectionError):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
        await asyncio.gather(relay(reader, far_writer, delay), relay(far_reader, writer, delay))


async def main() -> None:
    delay = float(sys.argv[1]) / 2000
    servers = [await asyncio.start_server(functools.partial(connect, int(port), delay), "127.0.0.1", 0)
               for port in sys.argv[2:]]
    print(*(server.sockets[0].getsockname()[1] for server in servers), flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(main())
