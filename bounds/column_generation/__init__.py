"""Column generation over ng-routes: the loop, and its pricing by labelling."""
