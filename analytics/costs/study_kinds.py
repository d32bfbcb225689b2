from analytics.costs.interval import IntervalStudy
from analytics.costs.purchase import PurchaseStudy

KINDS = [PurchaseStudy(), IntervalStudy()]
