"""Tables in the manner of Northwind."""

SHOP = {
    "customers": "customerID,name\nALFKI,Alfreds\nBERGS,Berglunds\n",
    "employees": "employeeID,name,reportsTo\n1,Nancy,2\n2,Andrew,NULL\n",
    "shippers": "shipperID,name\n1,Speedy\n2,United\n3,Federal\n",
    "products": "productID,name,unitsInStock\n1,Chai,2\n2,Chang,1\n",
    "orders": "orderID,customerID,employeeID,shipVia\n10,ALFKI,1,3\n11,BERGS,1,1\n12,GONE,2,2\n",
    "order-details": "orderID,productID,quantity\n10,1,2\n10,2,1\n11,1,1\n",
    "territories": "territoryID,name\n01581,Westboro\n01730,Bedford\n",
    "employee-territories": "employeeID,territoryID\n1,01581\n2,01730\n",
}
