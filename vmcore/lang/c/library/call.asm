* Calls through a pointer. The caller's return address is on the stack already.

* To the address in ACC.
__call  IJMP

* To the address in INDEX, with the number of arguments in ACC. The extra CALL
* is there to match the RET, so that the debugger's count of calls stays right.
__call_counted
        CALL   ?1
?1      STI    0,S
        RET
