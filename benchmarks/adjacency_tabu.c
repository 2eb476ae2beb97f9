/* The baseline: the published tabu search with no cost table. Each iteration prices every move
 * from the link's adjacency list, as the thesis did. The cost is the shortfall, in ticks. */
#include <stdint.h>
#include <stdlib.h>

typedef struct {
    int32_t links, frequencies;
    const int32_t *spectrum;
    const int32_t *start; /* of each link's entries in the next two */
    const int32_t *neighbour, *separation;
} network;

typedef struct {
    int64_t delta, ties;
    int32_t link, frequency;
} move;

static int32_t shortfall(const network *net, const int32_t *plan, int link, int32_t frequency) {
    int32_t sum = 0;
    for (int k = net->start[link]; k < net->start[link + 1]; k++) {
        int32_t lack = net->separation[k] - abs(frequency - plan[net->neighbour[k]]);
        sum += lack > 0 ? lack : 0;
    }
    return sum;
}

/* Reservoir sampling: the m-th equal move replaces the kept one with probability 1/m. */
static void consider(move *kept, uint64_t *stream, int64_t delta, int link, int32_t frequency) {
    if (delta > kept->delta) return;
    int64_t ties = delta < kept->delta ? 1 : kept->ties + 1;
    *stream = *stream * 6364136223846793005ULL + 1442695040888963407ULL;
    if ((*stream >> 32) * ties >> 32 == 0) *kept = (move){delta, ties, link, frequency};
    kept->ties = ties;
}

/* Moves `plan` on and returns the iterations made; `change` receives the change in its cost.
 * `free_from` and `moves` are one zero for each link. */
int tabu_search(const network *net, int32_t *plan, int32_t *free_from, int32_t *moves,
                int iterations, int recency, double share, int64_t *change) {
    uint64_t stream = 1;
    int64_t best = *change = 0;
    for (int iteration = 1; iteration <= iterations; iteration++) {
        move allowed = {INT64_MAX, 0, -1, 0}, tabu = allowed;
        for (int link = 0; link < net->links; link++) {
            int is_tabu = iteration < free_from[link] || moves[link] > share * iteration;
            int32_t paid = shortfall(net, plan, link, plan[link]);
            for (int k = 0; k < net->frequencies; k++) {
                int32_t frequency = net->spectrum[k];
                if (frequency == plan[link]) continue;
                int64_t delta = shortfall(net, plan, link, frequency) - paid;
                consider(is_tabu ? &tabu : &allowed, &stream, delta, link, frequency);
            }
        }
        move made = tabu.delta < allowed.delta && tabu.delta < best - *change ? tabu : allowed;
        if (made.link < 0) return iteration - 1;
        plan[made.link] = made.frequency;
        free_from[made.link] = iteration + recency + 1;
        moves[made.link]++;
        *change += made.delta;
        if (*change < best) best = *change;
    }
    return iterations;
}
