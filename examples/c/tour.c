// A first C program: a struct, a function, a loop and printf.
// Step through it, forwards and back, and watch `ball` change.
#include <stdio.h>

struct ball {
    int height;
    int bounces;
};

void bounce(struct ball *ball) {
    ball->height = ball->height * 2 / 3;
    ball->bounces++;
}

int main(void) {
    struct ball ball = {100, 0};

    while (ball.height > 10) {
        bounce(&ball);
        printf("Bounce %d reaches %d cm\n", ball.bounces, ball.height);
    }
    printf("The ball comes to rest.\n");
    return 0;
}
