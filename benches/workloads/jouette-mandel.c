/* Same algorithm as the program beside it. Build with -ffp-contract=off. */
#include <stdio.h>
int main(void) {
    int n;
    unsigned steps = 0;
    float sum = 0;
    if (scanf("%d", &n) != 1) return 1;
    float d = 3.0f / (float)n;
    for (int r = 0; r < n; r++) {
        float ci = (float)r * d - 1.5f;
        for (int c = 0; c < n; c++) {
            float cr = (float)c * d - 2.0f, x = 0, y = 0;
            for (int k = 200; k; k--) {
                float xx = x * x, yy = y * y;
                if (xx + yy - 4.0f >= 0) break;
                y = x * y;
                y = y + y + ci;
                x = xx - yy + cr;
                steps++;
            }
            sum += x;
        }
    }
    printf("%d\n%f\n", (int)steps, sum);
    return 0;
}
