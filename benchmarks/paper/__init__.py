"""The whole study of Pramudita, Taniguchi and Qureshi (2014), repeated on the look-alikes."""
