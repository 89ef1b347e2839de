"""The site study: the best plan for each number or combination of sites."""
