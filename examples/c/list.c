// A linked list on the heap, kept in order.
// Stop in `print` and evaluate `list->next->value`.
#include <stdio.h>
#include <stdlib.h>

struct node {
    int value;
    struct node *next;
};

struct node *insert(struct node *list, int value) {
    if (list != NULL && list->value < value) {
        list->next = insert(list->next, value);
        return list;
    }
    struct node *node = malloc(sizeof *node);
    if (node == NULL)
        exit(EXIT_FAILURE);
    node->value = value;
    node->next = list;
    return node;
}

void print(const struct node *list) {
    for (const struct node *p = list; p != NULL; p = p->next)
        printf("%d -> ", p->value);
    puts("NULL");
}

int main(void) {
    int values[] = {42, 7, 19, -3, 88};
    struct node *list = NULL;

    for (int i = 0; i < 5; i++) {
        list = insert(list, values[i]);
        print(list);
    }
    while (list != NULL) {
        struct node *rest = list->next;
        free(list);
        list = rest;
    }
    return 0;
}
