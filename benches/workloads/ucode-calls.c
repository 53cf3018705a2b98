/* Same algorithm as the program beside it. */
#include <stdio.h>
static unsigned mix(int k, unsigned x) {
    return k < 2 ? x + k : mix(k - 1, x + 1) - mix(k - 2, x * 3);
}
int main(void) {
    int n;
    unsigned acc = 0;
    if (scanf("%d", &n) != 1) return 1;
    for (int i = 1; i <= n; i++) acc = acc * 31 + mix(12, i);
    printf("%d\n", (int)acc);
    return 0;
}
