graph [
 node [ id 0 label "n0" ]
 node [ id 1 label "n1" ]
 node [ id 2 label "n2" ]
 node [ id 3 label "n3" ]
 edge [ source 0 target 1 weight 1 ]
 edge [ source 0 target 2 weight 2 ]
 edge [ source 0 target 3 weight 3 ]
]
