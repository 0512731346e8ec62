"""The page of `nagnet-wdp serve`. It shows and stores; all that it knows of auctions is imported.

server, guard, app     the socket, what is refused, and which screen has which address
folders                the projects on disk, which are the only state that lasts
readings, states       a project's bids and its scenarios' results, kept while they hold
jobs, solving          solves, one at a time and outside any request
screens                one module a screen, each with its template and its forms
"""
