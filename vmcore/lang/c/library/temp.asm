* The scratch word that Micro-C's output counts on.
$DD:?temp 2
