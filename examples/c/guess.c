// A guessing game on the console. Type a number and press Enter.
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int secret = rand() % 100 + 1;
    int tries = 0;
    char line[16];

    puts("I am thinking of a number from 1 to 100.");
    while (fgets(line, sizeof line, stdin) != NULL) {
        int guess = atoi(line);
        tries++;
        if (guess < secret) {
            printf("Higher than %d.\n", guess);
        } else if (guess > secret) {
            printf("Lower than %d.\n", guess);
        } else {
            printf("Yes, %d! That took %d tries.\n", guess, tries);
            return 0;
        }
    }
    printf("It was %d.\n", secret);
    return 1;
}
