// What messages cost between two ranks, and how much of that hides behind work. compare.py runs it.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// As in a transform: many messages of the largest size, which do not fit the cache.
enum { BYTES = 1 << 18, COUNT = 64, ROUNDS = 30 };

static char *outgoing, *incoming;
static int peer;

// The fastest round of exchanging `count` messages of so many `bytes`, with `work` in between.
static double seconds(int count, int bytes, long work) {
    double fastest = 1e9;
    for (int round = 0; round < ROUNDS; round++) {
        MPI_Request requests[2 * COUNT];
        memset(outgoing, round, (size_t)count * bytes);
        MPI_Barrier(MPI_COMM_WORLD);
        double began = MPI_Wtime();
        for (int at = 0; at < count; at++) {
            MPI_Irecv(incoming + at * bytes, bytes, MPI_BYTE, peer, 0, MPI_COMM_WORLD, &requests[2 * at]);
            MPI_Isend(outgoing + at * bytes, bytes, MPI_BYTE, peer, 0, MPI_COMM_WORLD, &requests[2 * at + 1]);
        }
        for (volatile long turn = 0; turn < work; turn++) {}
        MPI_Waitall(2 * count, requests, MPI_STATUSES_IGNORE);
        double taken = MPI_Wtime() - began;
        fastest = taken < fastest ? taken : fastest;
    }
    return fastest;
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &peer);
    peer = 1 - peer;
    outgoing = malloc(COUNT * BYTES), incoming = malloc(COUNT * BYTES);
    const long work = 20000000;
    double small = seconds(COUNT, 64, 0), large = seconds(COUNT, BYTES, 0);
    double alone = seconds(0, 0, work), both = seconds(COUNT, BYTES, work);
    if (peer == 1)
        printf("us_a_message %.3f gb_a_second %.2f hidden_share %.2f\n", 1e6 * small / COUNT,
               1e-9 * COUNT * BYTES / large, (alone + large - both) / large);
    return MPI_Finalize();
}
