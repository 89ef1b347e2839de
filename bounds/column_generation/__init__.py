"""Column generation over ng-routes: the master LP, pricing, cuts and branching."""
