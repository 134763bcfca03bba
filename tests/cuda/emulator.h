// Runs CUDA C on the CPU. Each thread of a block is a fibre that stops at barriers and warp
// operations. Blocks, warps and lanes take their turns in a shuffled order, and a warp runs as
// far ahead of the others as the barriers allow, so that a missing one shows.

#include <ucontext.h>

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
#define __shared__ static  // one block runs at a time

struct Index {
    unsigned x;
};
static Index threadIdx, blockIdx, gridDim;

namespace emulator {

constexpr int LANES = 32, MAX_THREADS = 1024, STACK_BYTES = 1 << 16;

enum class Stop { warp, block, exit };
enum Fault { NONE, DIVERGENT_WARP, DIVERGENT_BLOCK, PARTIAL_MASK, WRONG_ARGUMENT_COUNT };

struct Fibre {
    void* resume[5];
    Stop stop;
    int site;
    int64_t offered;
    std::vector<char> stack;
};

static Fibre fibres[MAX_THREADS];
static void* scheduler[5];
static int64_t exchanged[LANES];  // what the running warp's lanes offered when they last met
static unsigned ballot;
static void (*body)();
static Fault fault;

// Many times faster than swapcontext, which makes a system call. Only the kernels are sanitized.
#define SWITCHING __attribute__((noinline, no_sanitize("address", "undefined"))) static

SWITCHING void jump(void** to) { __builtin_longjmp(to, 1); }

SWITCHING void transfer(void** from, void** to) {
    if (!__builtin_setjmp(from)) jump(to);
}

static void pause(Stop stop, int site, int64_t offered = 0) {
    Fibre& self = fibres[threadIdx.x];
    self.stop = stop, self.site = site, self.offered = offered;
    transfer(self.resume, scheduler);
}

static void fibre_main() {
    for (;;) {
        pause(Stop::exit, 0);
        body();
    }
}

SWITCHING void create(unsigned thread) {
    static ucontext_t context;
    fibres[thread].stack.resize(STACK_BYTES);
    getcontext(&context);
    context.uc_stack = {fibres[thread].stack.data(), 0, STACK_BYTES};
    makecontext(&context, fibre_main, 0);
    threadIdx.x = thread;
    if (!__builtin_setjmp(scheduler)) setcontext(&context);
}

static bool stopped_together(const Fibre* group, int count) {
    return std::all_of(group, group + count, [&](const Fibre& fibre) {
        return fibre.stop == group->stop && fibre.site == group->site;
    });
}

static std::vector<unsigned> shuffled(unsigned count, std::minstd_rand& random) {
    std::vector<unsigned> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), random);
    return order;
}

// Runs a warp to its next block barrier, or to its end.
static void run_warp(unsigned warp, std::minstd_rand& random) {
    Fibre* lanes = fibres + warp * LANES;
    do {
        unsigned first = random() >> 8, step = random() >> 8 | 1;  // an odd step meets every lane
        for (unsigned turn = 0; turn < LANES; ++turn) {
            threadIdx.x = warp * LANES + (first + turn * step) % LANES;
            transfer(scheduler, fibres[threadIdx.x].resume);
        }
        if (!stopped_together(lanes, LANES)) fault = DIVERGENT_WARP;
        ballot = 0;
        for (int lane = 0; lane < LANES; ++lane) {
            exchanged[lane] = lanes[lane].offered;
            ballot |= unsigned(exchanged[lane] != 0) << lane;
        }
    } while (!fault && lanes->stop == Stop::warp);
}

static Fault run_grid(unsigned blocks, unsigned threads, unsigned seed) {
    for (unsigned thread = 0; thread < threads; ++thread)
        if (fault || fibres[thread].stack.empty()) create(thread);  // a fault strands fibres
    std::minstd_rand random(seed);
    fault = NONE, gridDim.x = blocks;
    for (unsigned block : shuffled(blocks, random)) {
        blockIdx.x = block;
        do {
            for (unsigned warp : shuffled(threads / LANES, random))
                if (run_warp(warp, random); fault) return fault;
            if (!stopped_together(fibres, threads)) return fault = DIVERGENT_BLOCK;
        } while (fibres->stop != Stop::exit);
    }
    return NONE;
}

template <typename... Parameters, size_t... Positions>
void call(void (*kernel)(Parameters...), const int64_t* args, std::index_sequence<Positions...>) {
    static_assert(((sizeof(Parameters) == 8) && ...), "CuPy passes a Python int as 8 bytes");
    kernel((Parameters)args[Positions]...);
}

template <typename... Parameters>
Fault launch(void (*kernel)(Parameters...), unsigned blocks, unsigned threads, unsigned seed,
             const int64_t* args, size_t count) {
    if (count != sizeof...(Parameters)) return WRONG_ARGUMENT_COUNT;
    static void (*chosen)(Parameters...);
    static const int64_t* values;
    chosen = kernel, values = args;
    body = [] { call(chosen, values, std::index_sequence_for<Parameters...>()); };
    return run_grid(blocks, threads, seed);
}

static void meet(int site, unsigned mask, int64_t offered) {
    if (mask != 0xFFFFFFFFu) fault = PARTIAL_MASK;
    pause(Stop::warp, site, offered);
}

template <typename T>
T shuffle_up(int site, unsigned mask, T value, unsigned distance) {
    meet(site, mask, value);
    unsigned lane = threadIdx.x % LANES;
    return lane >= distance ? (T)exchanged[lane - distance] : value;
}

}  // namespace emulator

#define __syncthreads() emulator::pause(emulator::Stop::block, __COUNTER__)
#define __syncwarp() emulator::meet(__COUNTER__, 0xFFFFFFFFu, 0)
#define __ballot_sync(mask, vote) (emulator::meet(__COUNTER__, mask, bool(vote)), emulator::ballot)
#define __shfl_up_sync(...) emulator::shuffle_up(__COUNTER__, __VA_ARGS__)
#define __popc __builtin_popcount

using std::min;

static int atomicAdd(int* address, int value) { return std::exchange(*address, *address + value); }

#define EXPORT(kernel)                                                                     \
    extern "C" int launch_##kernel(unsigned blocks, unsigned threads, unsigned seed,       \
                                   const int64_t* args, size_t count) {                    \
        return emulator::launch(kernel, blocks, threads, seed, args, count);               \
    }
