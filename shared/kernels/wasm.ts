const PAGE_BYTES = 2 ** 16;

const modules = new Map<string, WebAssembly.Module>();

/** Instances of one file share its machine code, and so the optimising of it. */
function compile(base64: string): WebAssembly.Module {
  const known = modules.get(base64);
  if (known) return known;
  const text = atob(base64);
  const module = new WebAssembly.Module(new Uint8Array(text.length).map((_, at) => text.charCodeAt(at)));
  modules.set(base64, module);
  return module;
}

/**
 * A compiled file of `assembly/`, started at first use. Its memory is scratch space that a caller lays
 * out with `reserve`, so a layout holds only until the next `await`.
 */
export class Kernel<Exports> {
  private instance?: WebAssembly.Exports;

  constructor(private readonly base64: string) {}

  get exports(): Exports {
    this.instance ??= new WebAssembly.Instance(compile(this.base64)).exports;
    return this.instance as Exports;
  }

  /** Growing the memory detaches this buffer, so make views after `reserve`. */
  get buffer(): ArrayBuffer {
    return this.memory.buffer;
  }

  /** Lays regions of these byte sizes end to end, each on a cache line, and returns their addresses. */
  reserve<Name extends string>(sizes: Record<Name, number>): Record<Name, number> {
    const addresses = {} as Record<Name, number>;
    // The first page is left to the compiler's static data.
    let end = PAGE_BYTES;
    for (const name in sizes) {
      addresses[name] = end;
      end += Math.ceil(sizes[name] / 64) * 64;
    }
    const lacking = end - this.buffer.byteLength;
    if (lacking > 0) this.memory.grow(Math.ceil(lacking / PAGE_BYTES));
    return addresses;
  }

  private get memory(): WebAssembly.Memory {
    return (this.exports as WebAssembly.Exports).memory as WebAssembly.Memory;
  }
}
